# Pages are in book/ and notebooks in notebooks/; the build stages them in one folder.
format: jb-book
root: index
parts:
  - caption: The paper, regenerated
    chapters:
      - file: method
        title: The method
      - file: functions
      - file: table2
      - file: table3
      - file: fig6
      - file: fig7
      - file: fig8
      - file: table4
  - caption: What we found
    chapters:
      - file: agreement
      - file: diagonal
      - file: ants
      - file: today
      - file: conclusion
  - caption: Use it
    chapters:
      - file: check
      - file: tutorial
      - file: compare
      - file: reference
      - file: cite
  # The menu folds a chapter's sections until the reader is on one of them.
  - caption: Appendix
    chapters:
      - file: introduction
        title: How we judged
        sections:
          - file: controls
          - file: claims
          - file: audit
      - file: baselines
        sections:
          - file: sources
          - file: deviations
      - file: rerun
        title: Code, data and figures
        sections:
          - file: plain
          - file: figures
          - file: data
          - file: speed
          - file: contribute
