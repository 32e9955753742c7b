"""Using a report's tables in a browser."""

import json

DEMANDS = ".beside section:first-child"
LINKS = "section:has(tbody[data-link])"
LEFT_OUT = "section:has(tbody[data-left])"


def on_show(page, table=DEMANDS):
    """The first cells of the rows that are laid out, from the top; as numbers, where they are."""
    cells = page.each(f"{table} tbody:not([hidden])", "e.offsetHeight && e.rows[0].cells[0].textContent")
    return [int(cell) if cell.isdigit() else cell for cell in cells]


def on_every_page(page, table=DEMANDS):
    found, onward = on_show(page, table), f"{table} [aria-label='Next rows'][aria-disabled=false]"
    while page.each(onward, "e.click()"):
        found += on_show(page, table)
    return found


def sort_by(page, heading, table=DEMANDS):
    place = page.each(f"{table} th", "e.textContent").index(heading) + 1
    page.click(f"{table} th:nth-child({place}) button")


def type_filter(page, text, table=DEMANDS):
    page.each(f"{table} input", "(e.focus(), e.select())")
    page.call("Input.insertText", text=text)


def text_of(page, selector):
    return page.each(selector, "e.innerText")[0]


def in_view(page, selector):
    """Whether every match lies in the window, and in its map if it is part of one, with nothing over it."""
    return set(
        page.each(
            selector,
            """{
                const { x, y, width, height } = e.getBoundingClientRect();
                const top = document.elementFromPoint(x + width / 2, y + height / 2);
                return (e.closest("svg") ?? e).contains(top);
            }""",
        )
    ) == {True}


def has_focus(page, selector):
    return page.value(f"document.activeElement.matches({json.dumps(selector)})")
