from importlib.resources import files

TEMPLATES = [Path("templates"), Path(files("hlctdp") / "report" / "templates")]


# Also writes tables/, figures/ and, where LaTeX is installed, report.pdf.
rule report:
    input:
        rules.collect.output,
        [path for folder in TEMPLATES if folder.is_dir() for path in (folder, *folder.rglob("[!.]*"))],
    output:
        OUT / "report.html",
    retries: 0
    localrule: True
    shell:
        "{COMMAND:q} report {OUT:q}"
