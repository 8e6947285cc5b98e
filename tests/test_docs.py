"""The manual's links and file names lead somewhere, and the code explains itself."""

import ast
import re
from pathlib import Path

import pytest

TOP = Path(__file__).parents[1]
PACKAGE = TOP / "scripts" / "pphscan"
PAGES = [TOP / "README.md", TOP / "config" / "README.md", *sorted(TOP.glob("docs/*.md"))]


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(TOP)))
def test_every_link_leads_to_a_file_and_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == []


def test_the_map_of_the_code_has_every_layer():
    folders = [f"{init.parent.name}/" for init in PACKAGE.glob("*/__init__.py")]
    modules = [module.name for module in PACKAGE.glob("*.py") if module.name != "__init__.py"]
    page = (TOP / "docs" / "code.md").read_text()
    assert [name for name in folders + modules if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(TOP)))
def test_every_source_file_that_a_page_names_exists(page):
    folders = (TOP / name for name in ("scripts", "tests", "workflow", "envs"))
    sources = [path.as_posix() for folder in folders for path in folder.rglob("*.*")]
    for name in re.findall(r"`([\w/]+\.(?:py|smk))`", page.read_text()):
        assert any(source.endswith(f"/{name}") for source in sources), name


def test_every_public_function_and_class_has_a_docstring():
    bare = [
        f"{module.relative_to(PACKAGE)}: {node.name}"
        for module in PACKAGE.rglob("*.py")
        for node in ast.parse(module.read_text()).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and not node.name.startswith("_")
        and not ast.get_docstring(node)
    ]
    assert bare == []
