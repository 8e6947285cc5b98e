# The demo. Copy this file for your own data; docs/configuration.md has every key.
datasets:
  clean:
    simulate:
      individuals: 200
      length: 2_000_000
      seed: 1
  noisy:
    simulate:
      individuals: 200
      length: 2_000_000
      seed: 1
      missing_rate: 0.02
      error_rate: 0.001
  # cohort:
  #   input: [chr21.vcf.gz, chr22.vcf.gz]
  #   min_maf: 0.01
