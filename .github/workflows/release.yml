# Builds the native library on each platform, and packs them all into one set of jars.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  native:
    strategy:
      matrix:
        include:
          - { platform: linux-x86_64, runner: ubuntu-22.04, library: libheapspec_jni.so, program: heapspec }
          - { platform: linux-aarch64, runner: ubuntu-22.04-arm, library: libheapspec_jni.so, program: heapspec }
          - { platform: macos-aarch64, runner: macos-latest, library: libheapspec_jni.dylib, program: heapspec }
          - { platform: windows-x86_64, runner: windows-latest, library: heapspec_jni.dll, program: heapspec.exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: cargo build --release --locked --package heapspec-jni --package heapspec
      - run: |
          mkdir -p out/{natives,programs}/${{ matrix.platform }}
          cp target/release/${{ matrix.library }} out/natives/${{ matrix.platform }}/
          cp target/release/${{ matrix.program }} out/programs/${{ matrix.platform }}/
      - uses: actions/upload-artifact@v4
        with: { name: "native-${{ matrix.platform }}", path: out }

  package:
    needs: native
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: { distribution: temurin, java-version: "17" }
      - uses: actions/download-artifact@v4
        with: { pattern: "native-*", merge-multiple: true, path: out }
      - run: rustup update stable && rustup default stable
      - run: cargo xtask dist --natives out/natives
      - run: |
          chmod +x out/programs/*/*
          cp -r out/programs/* target/dist/bin/
          tar -czf heapspec.tar.gz -C target --transform 's/^dist/heapspec/' dist
      - uses: actions/upload-artifact@v4
        with: { name: heapspec, path: heapspec.tar.gz }
