# pphscan: from every SNP, the longest interval whose genotypes fit one tree.
# simulate | ingest -> matrix -> scan -> intervals -> blocks -> report

import sys
from pathlib import Path

sys.path.insert(0, str(Path(workflow.basedir, "scripts")))

# Snakemake merges configs, so the demo is read only where the user gave nothing to run.
if config.keys() <= {"results"}:

    configfile: Path(workflow.basedir, "config", "config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/genotypes.smk"
include: "workflow/rules/scan.smk"
include: "workflow/rules/blocks.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/table1.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,


onsuccess:
    announce_report(RESULTS)
