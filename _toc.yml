# Pages are in book/ and notebooks in notebooks/; the build stages them in one folder.
format: jb-book
root: index
parts:
  - caption: The method
    chapters:
      - file: method
      - file: plain
      - file: functions
      - file: baselines
      - file: calibration
      - file: sources
  - caption: The replication
    chapters:
      - file: fig6
      - file: fig7
      - file: table2
      - file: table3
      - file: fig8
      - file: table4
      - file: controls
      - file: claims
      - file: deviations
  - caption: A second look
    chapters:
      - file: audit
      - file: diagonal
      - file: ants
      - file: today
  - caption: Use it
    chapters:
      - file: rerun
      - file: check
      - file: tutorial
      - file: reference
      - file: speed
      - file: data
      - file: cite
      - file: contribute
