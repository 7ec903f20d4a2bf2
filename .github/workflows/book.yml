name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.12", "3.13", "3.14"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --require-hashes -r requirements.lock
      - run: python -m pip install --no-deps --no-build-isolation --editable .
      - run: python -m pytest --numprocesses auto -m "not slow and not browser"

  # What a reader does without make. We have tried these steps under Wine; this job has not run yet.
  reader:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install ".[book]"
      - name: Run the README's two examples
        shell: python
        run: |
          import pathlib, re, subprocess, sys

          readme = pathlib.Path("README.md").read_text("utf-8")
          minimising, comparing = re.findall(r"```python\n(.*?)```", readme, re.S)
          for example in (minimising, comparing + "print(result)"):
              subprocess.run([sys.executable, "-P", "-c", example], check=True)
      - run: samaco verify
      - run: samaco book

  book:
    runs-on: ubuntu-latest
    env:
      SAMACO_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    if: github.event_name == 'push'
    needs: [test, book]
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
