# LSF 10.1.0.2 or later, which reads units. Add your site's queue and project with -q and -P.
# Where memory is reserved for each slot, divide that of `rusage` by the threads.
executor: cluster-generic
# bsub answers "Job <123> is submitted to ...", and Snakemake needs the number alone.
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/lsf_logs &&
  sh -c 'bsub -J pphscan-{rule} -o .snakemake/lsf_logs/%J.log -n {threads} -W {resources.runtime}
  -M {resources.mem_mb}MB -R "span[hosts=1] rusage[mem={resources.mem_mb}MB]" < "$0"
  | grep -o "^Job <[0-9]*>" | grep -o "[0-9][0-9]*"'
# A job's output appears whole or not at all, so Snakemake learns from that how the job ended.
cluster-generic-status-cmd: >-
  sh -c 'bjobs -noheader -o stat "$0" 2> /dev/null | grep -qvE "DONE|EXIT"
  && echo running || echo success'
cluster-generic-cancel-cmd: bkill
