# Each rule sizes its own memory and time, and doubles both at a retry.
# Add your site's account and partition with
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
# Otherwise a shell would expand a $ in a path while submitting the job.
slurm-pass-command-as-script: true
