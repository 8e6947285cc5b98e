# What `pphscan run` assumes on any executor but the local one. Your own profile overrides it.
# Each rule sizes its own memory and time, and doubles both at a retry.
jobs: 100
retries: 2
latency-wait: 60
keep-going: true
