# Builds every wheel on Linux, tests each on its own system, and attaches them to a tag's release.
# It also tries the README's install, which compiles on the user's own system.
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

  readme:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.x"]
        runner: [windows-2025, macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: pip install ".[studio]"
      - name: Draw a picture, and a video with sound
        run: |
          python -m psolisa doctor
          psolisa examples/kingfisher.jpg
          "$(python -c 'import imageio_ffmpeg; print(imageio_ffmpeg.get_ffmpeg_exe(), end="")')" \
            -f lavfi -i testsrc=d=0.4 -f lavfi -i sine=d=0.4 clip.mp4
          psolisa video clip.mp4 -o art.mp4

  release:
    if: github.ref_type == 'tag'
    needs: [test, readme]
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
