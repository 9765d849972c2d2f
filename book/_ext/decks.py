"""The `decks` directive: links to the lecture decks where they are built, or how to build them."""

import json
from pathlib import Path

from docutils import nodes
from sphinx.util.docutils import SphinxDirective
from sphinx.util.osutil import relative_uri

LECTURES = Path(__file__).resolve().parents[1] / "lectures"


def title(notebook):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return "".join(cells[0]["source"]).partition("\n")[0].removeprefix("# ")


class Decks(SphinxDirective):
    def run(self):
        # The decks come and go without any source changing, so every build looks again.
        self.env.note_reread()
        builder, listing, missing = self.env.app.builder, nodes.bullet_list(), False
        for notebook in sorted(LECTURES.glob("[!.]*.ipynb")):
            deck, entry = f"slides/{notebook.stem}.html", nodes.Text(title(notebook))
            if builder.format == "html" and (Path(builder.outdir) / deck).is_file():
                address = relative_uri(builder.get_target_uri(self.env.docname), deck)
                entry = nodes.reference("", "", entry, refuri=address)
            else:
                missing = True
            listing += nodes.list_item("", nodes.paragraph("", "", entry))
        advice = nodes.paragraph(text="To build the decks, run ")
        advice += nodes.literal(text="make slides")
        advice += nodes.Text(" in a copy of the book's repository. They appear in ")
        advice += [nodes.literal(text="_build/html/slides"), nodes.Text(".")]
        return [listing, advice] if missing else [listing]


def setup(app):
    app.add_directive("decks", Decks)
    return {"parallel_read_safe": True}
