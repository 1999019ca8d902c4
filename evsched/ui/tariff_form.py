"""The editable table of tariff bands."""

from functools import partial
from typing import Any

import streamlit as st

from evsched.ui.fields import mirror
from evsched.ui.visitor import Visitor

_WIDTHS = [3, 3, 4, 1.3]


def bands_table(visitor: Visitor, place: str) -> None:
    bands = visitor.values["tariff.bands"]

    def store(new: list[dict[str, Any]]) -> None:
        visitor.change({"tariff.bands": new})

    def edit(row: int, name: str, value: Any) -> None:
        now = visitor.values["tariff.bands"]
        store([band | {name: value} if number == row else band for number, band in enumerate(now)])

    with st.container(gap="xxsmall"):
        for column, title in zip(st.columns(_WIDTHS, gap="xsmall"), ("From", "To", "Price a kWh"), strict=False):
            column.text(title)
        for row, band in enumerate(bands):
            start, end, price, remove = st.columns(_WIDTHS, gap="xsmall")
            cells: dict[str, dict[str, Any]] = {
                name: mirror(f"{place}:band:{row}:{name}", band[name], partial(edit, row, name))
                | {"label_visibility": "collapsed"}
                for name in ("from", "to", "price")
            }
            start.text_input(f"Band {row + 1} from", placeholder="22:00", **cells["from"])
            end.text_input(f"Band {row + 1} to", placeholder="06:00", **cells["to"])
            price.number_input(f"Band {row + 1} price", step=0.05, format="%g", **cells["price"])
            remove.button(
                ":material/delete:",
                key=f"{place}:band:{row}:remove",
                help=f"Remove band {row + 1}",
                type="tertiary",
                on_click=store,
                args=(bands[:row] + bands[row + 1 :],),
            )
    added = {"from": bands[-1]["to"] if bands else "00:00", "to": bands[0]["from"] if bands else "24:00", "price": 1.0}
    st.button("Add a band", key=f"{place}:band:add", icon=":material/add:", on_click=store, args=([*bands, added],))
