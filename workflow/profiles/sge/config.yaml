# Grid Engine. Your site may call the parallel environment other than `smp`, and the memory of a
# slot other than `mem_free`. Add its queue and project with -q and -P.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/sge_logs &&
  qsub -terse -V -cwd -S /bin/sh -N pphscan-{rule} -j y -o .snakemake/sge_logs/
  -pe smp {threads} -l mem_free=$(({resources.mem_mb} / {threads}))M
  -l h_rt=$(({resources.runtime} * 60))
# A job's output appears whole or not at all, so Snakemake learns from that how the job ended.
cluster-generic-status-cmd: >-
  sh -c 'qstat -j "$0" > /dev/null 2>&1 && echo running || echo success'
cluster-generic-cancel-cmd: qdel
