"""The examples of the docs run, and print what the docs say."""

import pytest
from bindings.toolchain import ROOT, examples, run


@pytest.mark.usefixtures("unpacked_silica")
@pytest.mark.parametrize(
    ("language", "suffix"), [("c", "c"), ("cpp", "cpp"), ("rust", "rs"), ("julia", "jl")]
)
@pytest.mark.parametrize("page", ["{language}.md", "plans.md"], ids=["language", "plans"])
def test_page(page, language, suffix, command, tmp_path):
    programs = examples(page.format(language=language), language)
    if language == "julia":
        programs = [map("".join, zip(*programs, strict=True))]
    for code, output in programs:
        source = tmp_path / f"example.{suffix}"
        source.write_text(code, encoding="utf-8")
        assert run(*command(source), cwd=tmp_path) == output


def test_the_core_crates_example(command):
    table = run(*command(ROOT / "crates/percolith-core/examples/clusters.rs"))
    rows = [line.split() for line in table.splitlines()[1:]]
    assert len(rows) == 4 * 3
    assert {label for _, label, *_, percolates in rows if percolates == "true"} == {"SiO_5-SiO_5"}
