"""A result as a notebook shows it."""

import base64
from html import escape

from gpu_vrp.model.wording import counted, money, percent
from gpu_vrp.writing.changes import calls
from gpu_vrp.writing.choice import named, titles
from gpu_vrp.writing.document import Document
from gpu_vrp.writing.figure import front_png
from gpu_vrp.writing.verdict import verdict


def notebook_html(document: Document) -> str:
    name, points = document.problem.name, document.points
    found = counted(len(points), "plan") if points else "no feasible plan"
    orders = counted(document.problem.orders, "order")
    heading = f"<p><b>{escape(name)}</b>: {orders}, {found} in {document.run['seconds']:.1f} s.</p>"
    if not points:
        return f"{heading}<p><code>least_violating</code> is the plan that comes nearest.</p>"
    rows = [_row("th", "", "plan", "cost", "freshness", "vehicles")]
    for index, title in titles(points).items():
        cost, freshness, vehicles, _ = points[index]
        rows.append(_row("td", title, index + 1, money(cost), percent(freshness), vehicles))
    recommended = document.plans[named(points, "recommended")]
    if ring := calls(document.problem, recommended):
        heading += f"<p>Customers to ring:<br>{'<br>'.join(map(escape, ring))}</p>"
    figure = base64.b64encode(front_png(name, points, document.least_costs)).decode()
    return (
        f"{heading}<table>{''.join(rows)}</table><p>{escape(' '.join(verdict(document)))}</p>"
        f'<img alt="Cost against freshness" width="640" src="data:image/png;base64,{figure}">'
    )


def _row(tag: str, *cells: object) -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"
