# A rule for each stage of `pphscan/pipeline/stages.py`. Its code is `pphscan/jobs/RULE.py`.


wildcard_constraints:
    dataset=r"[^/]+",
    digest=r"[0-9a-f]{16}",
    chunk=r"[^/.]+",


COMMAND = "printf %s {params.order:q} | {params.job:q} {threads} {output:q} {input:q}"


# It decides the chunks of the rules after it.
checkpoint matrix:
    input:
        earlier_jobs("matrix"),
    output:
        output_of(stages.MATRIX),
    log:
        work_of(stages.MATRIX) + ".log",
    conda:
        environment
    resources:
        **resources_of("matrix"),
    params:
        job=lambda wildcards: JOB,
        order=order("matrix"),
    shell:
        COMMAND


for stage in [stage for stage in stages.ALL if stage != stages.MATRIX]:

    rule:
        name:
            stage.rule
        input:
            earlier_jobs(stage.rule),
        output:
            output_of(stage),
        log:
            work_of(stage) + ".log",
        # What takes every core, or one for long, goes first, so that the short jobs overlap.
        priority: int(stage.chunks == stages.OF_MATRIX or stage.rule == "phase")
        localrule: stage == stages.PUBLISH
        conda:
            environment
        threads: threads_of(stage.rule)
        resources:
            **resources_of(stage.rule),
        params:
            job=lambda wildcards: JOB,
            order=order(stage.rule),
        shell:
            COMMAND
