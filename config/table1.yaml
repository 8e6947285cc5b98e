# Table 1 of Ding, Filkov and Gusfield (2006), and three larger sizes. Run it with `make table1`.
table1:
  methods: [lpph, dpph, gpph]
  seed: 1
  time_limit: 30 # seconds for one method on one matrix
  grid:
    - { sites: 5, individuals: 1000, cases: 20 } # The 5 is illegible in our copy of the paper.
    - { sites: 50, individuals: 1000, cases: 20 }
    - { sites: 100, individuals: 1000, cases: 20 }
    - { sites: 500, individuals: 250, cases: 30 }
    - { sites: 1000, individuals: 500, cases: 30 }
    - { sites: 2000, individuals: 1000, cases: 10 }
    - { sites: 4000, individuals: 2000, cases: 5 }
    - { sites: 10000, individuals: 5000, cases: 3 }
    - { sites: 20000, individuals: 10000, cases: 3 }
