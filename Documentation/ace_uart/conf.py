# SPDX-License-Identifier: GPL-2.0
"""Builds the manual outside a kernel tree; see "make manual"."""

project = "ace_uart"
root_doc = "index"
html_show_copyright = False
