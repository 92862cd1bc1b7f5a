format: jb-book
root: book/index
parts:
  - caption: The model and its tests
    numbered: 1
    chapters:
      - file: book/01-mediation-model
      - file: book/02-generating-data
      - file: book/03-classical-tests
      - file: book/04-product-distribution
  - caption: Resampling
    numbered: 1
    chapters:
      - file: book/05-jackknife-and-bootstrap
      - file: book/06-bc-and-bca
      - file: book/07-bootstrap-t-and-q
  - caption: Putting the methods to the test
    numbered: 1
    chapters:
      - file: book/08-judging-an-interval
      - file: book/09-power
      - file: book/10-mackinnon-study-1
      - file: book/11-mackinnon-study-2
      - file: book/12-other-bias-corrections
      - file: book/13-transformations
      - file: book/14-which-interval
  - caption: Will it replicate?
    numbered: 1
    chapters:
      - file: book/15-did-it-replicate
      - file: book/16-planning-a-replication
      - file: book/17-replicating-an-indirect-effect
  - caption: Is it fragile?
    numbered: 1
    chapters:
      - file: book/18-significance-reversal
      - file: book/19-fragile-indirect-effect
  - caption: In practice
    numbered: 1
    chapters:
      - file: book/20-several-mediators
      - file: book/21-your-own-data
  - caption: The replication report
    chapters:
      - file: book/report/index
      - file: book/report/standard
      - file: book/report/caron-valois
      - file: book/report/mackinnon
      - file: book/report/chen
      - file: book/report/held
      - file: book/report/reverser
      - file: book/report/evidence
  - caption: For readers and lecturers
    chapters:
      - file: book/course-plan
      - file: book/glossary
      - file: book/references
  - caption: Reference
    chapters:
      - file: book/reference/interface
        sections:
          - file: book/reference/interface/analysis
          - file: book/reference/interface/data
          - file: book/reference/interface/simulation
          - file: book/reference/interface/replication
          - file: book/reference/interface/stability
          - file: book/reference/interface/display
      - file: book/reference/methods
      - file: book/reference/files
      - file: book/reference/simulation
      - file: book/reference/translations
      - file: book/reference/reverser
      - file: book/reference/limits
      - file: book/reference/performance
      - file: book/reference/contributing
