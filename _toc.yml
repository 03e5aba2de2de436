format: jb-book
root: book/index
parts:
  - caption: Rates (Hamilton)
    numbered: 1
    chapters:
      - file: notebooks/01_rates
      - file: notebooks/02_components
      - file: notebooks/03_survival_rates
  - caption: Reference
    chapters:
      - file: book/reproduction
      - file: book/errata
      - file: book/bibliography
