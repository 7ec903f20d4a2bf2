# Both `samaco book` and `jupyter-book build .` use this file: see samaco/publish/extension.py.
title: SamACO, replicated
author: The samaco contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off" # papermill has executed them
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, dollarmath]

bibtex_bibfiles: [references.bib]

repository:
  url: ""

launch_buttons:
  binderhub_url: ""
  notebook_interface: jupyterlab

html:
  use_repository_button: false
  home_page_in_navbar: true
  extra_footer: An independent replication, not the authors' code.

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: samaco.tex

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less what we do not use: sphinx_thebe raises an error on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.mathjax
      - sphinx-mathjax-offline
      - samaco.publish.extension
    html_static_path: [_static]
    html_css_files: [book.css]
    autodoc_typehints: none
    autodoc_class_signature: separated
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    myst_heading_anchors: 3
    copybutton_prompt_text: "$ "
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    html_show_search_summary: false # A browser refuses to fetch the excerpts from file://.
    html_context:
      default_mode: light
    html_theme_options:
      navbar_persistent: [] # Without this, the menu button does nothing on a phone.
    latex_toplevel_sectioning: chapter
    latex_use_xindy: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: oneside,openany
      passoptionstopackages: \PassOptionsToPackage{table}{xcolor}
      preamble: |
        \usepackage{adjustbox,booktabs,makecell,multicol,needspace,xltabular}
        % Chapters run on, so that a short one leaves no page nearly empty.
        \titleclass{\chapter}{straight}
        \titleformat{\chapter}{\Needspace*{8\baselineskip}\sffamily\bfseries\LARGE}{\thechapter}{1em}{}
        \titlespacing*{\chapter}{0pt}{28pt}{6pt}
        \makeatletter\renewcommand*{\l@chapter}{\@dottedtocline{0}{0em}{1.8em}}\makeatother
        \widowpenalty=10000 \clubpenalty=10000
      fncychap: ""
      maketitle: |
        \thispagestyle{plain}\setcounter{tocdepth}{0}\makeatletter
        {\sffamily{\Huge\bfseries\@title}\par\@author. \py@release.\par\medskip}\makeatother
      tableofcontents: "" # The front page ends with them.
      printindex: ""
