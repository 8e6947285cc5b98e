# The demo. Copy this file for your own data; docs/configuration.md has every key.
datasets:
  clean:
    simulate: &people
      individuals: 100
      recombination_map: demo # hotspots.txt, beside this file: 1 Mb with ten hotspots
      seed: 1
    min_maf: 5%
    partitions: [gabriel]
    recombination: true
    ld_decay: true
  # The same people with missing and wrong calls, which break the strict blocks into fragments.
  noisy:
    simulate: &noisy
      <<: *people
      missing_rate: 2%
      error_rate: 0.3%
    min_maf: 5%
    recombination: true
  # The same calls again, where each block may set a few individuals aside.
  tolerant:
    simulate: *noisy
    min_maf: 5%
    tolerance: 2%
    partitions: [gabriel]
    recombination: true
    haplotypes: true
  # cohort:
  #   input: [chr21.vcf.gz, chr22.vcf.gz]
  #   min_maf: 1%
