# Stop here if a result would replace a file of the user's.
outdated()
RESULT_FILES = result_files()


rule result:
    """Give one result by its name, such as results/cohort/blocks.tsv, with its whole dataset."""
    input:
        publisher_of_result,
    output:
        RESULTS / "{result}",
    log:
        RESULTS / HIDDEN / "results" / "{result}.log",
    wildcard_constraints:
        result="|".join(map(re.escape, RESULT_FILES)),
    localrule: True
    conda:
        environment
    params:
        job=lambda wildcards: JOB,
        folder=lambda wildcards: str(plan().results / RESULT_FILES[wildcards.result][0]),
        name=lambda wildcards: RESULT_FILES[wildcards.result][1],
    shell:
        "{params.job:q} restore {params.folder:q} {params.name:q}"
