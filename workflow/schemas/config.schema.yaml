# Written by `make reference` from the declared options.
$schema: https://json-schema.org/draft/2020-12/schema
description: give `datasets`, or `table1`, or both
type: [object, 'null']
additionalProperties: false
properties:
  datasets:
    description: datasets by name; each name becomes a folder
    type: object
    additionalProperties:
      description: it has either `input` or `simulate`
      type: [object, 'null']
      additionalProperties: false
      properties:
        input:
          description: one or more files with the same samples
          type: [string, integer, array]
        simulate:
          description: an msprime simulation, in place of `input`
          type: [object, 'null']
          additionalProperties: false
          properties:
            individuals:
              description: diploid samples; with `demography`, also a number for each
                deme
              type: [number, string, object]
              default: 100
            length:
              description: base pairs; with a map, the default is all of it
              type: [number, string]
              default: 1000000
            population_size:
              description: diploid and constant
              type: [number, string]
              default: 10000
            recombination_rate:
              description: per base and generation
              type: [number, string]
              default: 1.0e-08
            mutation_rate:
              description: per base and generation
              type: [number, string]
              default: 1.25e-08
            infinite_sites: {description: drop the sites that mutate more than once,
              type: boolean, default: true}
            missing_rate:
              description: the chance that a call is missing
              type: [number, string]
              default: 0
            error_rate:
              description: the chance that a call is a wrong genotype
              type: [number, string]
              default: 0
            seed:
              description: the same seed gives the same data
              type: [number, string]
              default: 1
            replicates:
              description: more make the datasets `NAME-1`, `NAME-2` and so on, with
                seeds counting up
              type: [number, string]
              default: 1
            recombination_map:
              description: a genetic map, in place of `recombination_rate`; `demo`
                is 1 Mb with ten hotspots
              type: [string, integer]
            map_region:
              description: 'the part of that map to use: `CONTIG` or `CONTIG:START-END`'
              type: [string, integer]
            demography:
              description: a Demes model, in place of `population_size`
              type: [string, integer]
        samples:
          description: 'use only these samples: a file of names, a list, or names
            joined by commas'
          type: [string, integer, array]
        exclude_samples:
          description: as `samples`, for those to leave out
          type: [string, integer, array]
        region:
          description: 'use only these: `CONTIG`, `CONTIG:START-END` (from 1, inclusive),
            or a file of regions'
          type: [string, integer, array]
        min_maf:
          description: skip SNPs whose minor allele is rarer than this, such as 5%
          type: [number, string]
          default: 0
        max_missing:
          description: skip SNPs with a larger share of missing calls
          type: [number, string]
          default: 1
        min_dp:
          description: make calls with a lower DP missing
          type: [number, string]
          default: 0
        min_gq:
          description: make calls with a lower GQ missing
          type: [number, string]
          default: 0
        half_calls:
          description: read `./1` as `missing`, or as `haploid`
          enum: [missing, haploid]
          default: missing
        hets:
          description: '`keep` heterozygous calls, or make them `missing`, as for
            inbred lines'
          enum: [keep, missing]
          default: keep
        pass_only: {description: 'skip records that fail FILTER, and make calls that
            fail FT missing', type: boolean, default: true}
        use_phase: {description: 'trust the input''s phase, and scan each haplotype
            as an individual', type: boolean, default: false}
        coding:
          description: a text matrix's heterozygote is 2 (`pph`), 1 (`dosage`) or
            0 (`centered`)
          enum: [pph, dosage, centered]
        snps_in_rows: {description: a text matrix has a row per SNP, type: boolean,
          default: false}
        root:
          description: 'the ancestral allele: `unknown`, `ref`, or `aa` for INFO/AA
            where it is one of the two'
          enum: [unknown, ref, aa]
          default: unknown
        budget:
          description: the effort allowed for one hard window; where it runs out,
            `exact` is 0
          type: [number, string]
          default: 100000
        tolerance:
          description: 'individuals that an interval may set aside: a number, or a
            share such as 2%, rounded down'
          type: [number, string]
          default: 0
        max_gap:
          description: no interval or block holds neighbouring SNPs that are further
            apart
          type: [number, string]
        phase: {description: write `phased.vcf.gz` and the blocks' trees, type: boolean,
          default: false}
        trees: {description: 'with `phase`, write `trees/`, which is large', type: boolean,
          default: true}
        haplotypes: {description: 'write each block''s common haplotypes, their carriers
            and tag SNPs', type: boolean, default: false}
        partitions:
          description: 'make these classical partitions too: `gabriel`, `four_gamete_em`'
          type: [array, string]
          items:
            enum: [gabriel, four_gamete_em]
        gabriel_span:
          description: the longest of Gabriel's blocks, as PLINK's `--blocks-max-kb`
          type: [number, string]
          default: 200000
        compare:
          description: files of other blocks to compare with, as BED or PLINK's `.blocks.det`;
            a config may name each
          type: [object, array, string]
        recombination: {description: 'estimate the recombination rate between SNPs,
            and rank the blocks'' boundaries by it', type: boolean, default: false}
        ld_decay: {description: "write and draw the mean r\xB2 of two SNPs against\
            \ their distance", type: boolean, default: false}
        groups:
          description: a file of samples and their groups; each group becomes the
            dataset `NAME-GROUP`
          type: [string, integer]
        group_column:
          description: 'the column of `groups` with the group: a heading, or a number
            from 1'
          type: [string, integer]
        group_size:
          description: 'draw this many samples from every group: a number, or `smallest`'
          type: [number, string]
        group_seed:
          description: the seed of that draw
          type: [number, string]
          default: 1
        chunk_bp:
          description: split the work every so many base pairs; results do not depend
            on it
          type: [number, string]
        sweep:
          description: also scan the dataset at every combination of some values
          type: [object, 'null']
          additionalProperties: false
          properties:
            replicates:
              description: runs of each combination
              type: [number, string]
            seed:
              description: the first replicate's seed
              type: [number, string]
            recombination_rate:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            mutation_rate:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            population_size:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            length:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            individuals:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            min_maf:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            max_missing:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            missing_rate:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            error_rate:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
            tolerance:
              description: values to try
              type: [array, number, string]
              items:
                type: [number, string]
      oneOf:
      - required: [input]
      - required: [simulate]
  table1:
    description: time the solvers on simulated matrices
    type: [object, 'null']
    additionalProperties: false
    required: [grid]
    properties:
      grid:
        description: a list of sizes, each with `sites`, `individuals` and a number
          of `cases`
        type: array
        items:
          description: one size of matrix
          type: [object, 'null']
          additionalProperties: false
          required: [sites, individuals, cases]
          properties:
            sites:
              description: its SNPs
              type: [number, string]
            individuals:
              description: its individuals
              type: [number, string]
            cases:
              description: the number of matrices
              type: [number, string]
      methods:
        description: the solvers to time
        type: [array, number, string]
        items:
          enum: [lpph, dpph, gpph]
        default: [lpph, dpph, gpph]
      seed:
        description: the first case's seed; the others count up
        type: [number, string]
        default: 1
      time_limit:
        description: seconds for one method on one matrix; a method that hits it skips
          the rest of that size
        type: [number, string]
        default: 60
  results:
    description: the output folder under plain `snakemake`; `pphscan run` uses `--out`
    type: [string, integer]
    default: results
anyOf:
- required: [datasets]
- required: [table1]
