$schema: https://json-schema.org/draft/2020-12/schema
description: give `datasets`, or `table1`, or both
type: object
additionalProperties: false
anyOf:
  - required: [datasets]
  - required: [table1]
properties:
  results: { type: string, pattern: "^[^{}]+$" }
  datasets:
    type: object
    minProperties: 1
    additionalProperties: { $ref: "#/$defs/dataset" }
  table1: {} # Filled in from table1.schema.yaml.

$defs:
  texts:
    type: [string, array]
    minLength: 1
    minItems: 1
    items: { type: string, minLength: 1 }
  share: { type: number, minimum: 0, maximum: 1 }
  count: { type: integer, minimum: 0, maximum: 2147483647 }
  positive: { type: integer, minimum: 1, maximum: 2147483647 }

  dataset:
    description: give either `input` or `simulate`
    type: object
    additionalProperties: false
    oneOf:
      - required: [input]
      - required: [simulate]
    properties:
      input: { $ref: "#/$defs/texts" }
      simulate: { $ref: "#/$defs/simulation" }
      samples: { $ref: "#/$defs/texts" }
      region: { $ref: "#/$defs/texts" }
      min_maf: { type: number, minimum: 0, maximum: 0.5 }
      max_missing: { $ref: "#/$defs/share" }
      min_dp: { $ref: "#/$defs/count" }
      min_gq: { $ref: "#/$defs/count" }
      half_calls: { enum: [missing, haploid] }
      pass_only: { type: boolean }
      coding: { enum: [pph, dosage] }
      root: { enum: [unknown, ref, aa] }
      budget: { $ref: "#/$defs/count" }
      chunk_bp: { $ref: "#/$defs/positive" }
      phase: { type: boolean }

  simulation:
    type: object
    additionalProperties: false
    properties:
      individuals: { $ref: "#/$defs/positive" }
      length: { type: integer, minimum: 1 }
      population_size: { type: number, exclusiveMinimum: 0 }
      recombination_rate: { $ref: "#/$defs/share" }
      mutation_rate: { $ref: "#/$defs/share" }
      infinite_sites: { type: boolean }
      missing_rate: { $ref: "#/$defs/share" }
      error_rate: { $ref: "#/$defs/share" }
      seed: { $ref: "#/$defs/positive" }
      replicates: { $ref: "#/$defs/positive" }
