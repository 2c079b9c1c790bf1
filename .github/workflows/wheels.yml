# Builds every wheel on Linux, tests each on its own system, and attaches them to a tag's release.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make test-wheels
      - uses: actions/upload-artifact@v6
        with:
          name: wheels
          path: dist/*.whl

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.x"]
        system:
          - { runner: windows-2025, tag: win_amd64 }
          - { runner: macos-15, tag: macosx_11_0_arm64 }
          - { runner: macos-15-intel, tag: macosx_11_0_x86_64 }
          - { runner: ubuntu-24.04, tag: manylinux_2_17_x86_64 }
          - { runner: ubuntu-24.04-arm, tag: manylinux_2_17_aarch64 }
    runs-on: ${{ matrix.system.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v7
        with:
          name: wheels
          path: dist
      - name: Install the wheel
        env:
          TAG: ${{ matrix.system.tag }}
        run: python -m pip install "$(ls dist/*-"$TAG".whl)[dev]"
      - name: Test
        run: python -m pytest tests/{cli,picture,scene,search,batch,video,studio}

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: wheels
          path: dist
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/*.whl --clobber
