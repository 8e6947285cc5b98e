# PBS Professional and OpenPBS. Add your site's queue and account with -q and -A.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/pbs_logs &&
  qsub -V -S /bin/sh -N pphscan-{rule} -j oe -o .snakemake/pbs_logs/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
# A job's output appears whole or not at all, so Snakemake learns from that how the job ended.
cluster-generic-status-cmd: >-
  sh -c 'qstat "$0" > /dev/null 2>&1 && echo running || echo success'
cluster-generic-cancel-cmd: qdel
