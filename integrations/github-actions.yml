# Checks the published links against every pull request, and refreshes them from the main branch.
# Copy to .github/workflows/ in the app's repository, and set the repository variables
# DROIDLINK_DEB (the URL of DroidLink's Debian package) and LINKS_URL (where the site is hosted).
name: Deep links

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

concurrency: deep-links-${{ github.ref }}

env:
  APK: app/build/outputs/apk/debug/app-debug.apk

jobs:
  links:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-java@v5
        with: { distribution: temurin, java-version: 17 }
      - run: ./gradlew assembleDebug

      - name: Install DroidLink
        run: |
          curl --fail --location --output droidlink.deb "${{ vars.DROIDLINK_DEB }}"
          sudo apt-get update && sudo apt-get install --yes ./droidlink.deb
      - name: Let bubblewrap confine the app
        run: |
          sudo tee /etc/apparmor.d/droidlink-bwrap <<'PROFILE'
          abi <abi/4.0>,
          profile droidlink-bwrap "/usr/bin/bwrap" flags=(unconfined) {
            userns,
          }
          PROFILE
          sudo apparmor_parser -r /etc/apparmor.d/droidlink-bwrap
      - name: Keep the Android runtime between runs
        uses: actions/cache@v5
        with:
          path: ~/.cache/droidlink/java
          key: droidlink-${{ hashFiles('droidlink.deb') }}

      # The repository keeps each page's URL from one version to the next. Any pull request can read
      # a cache, so the keys beside it are left out, and each build makes new ones. A cache can also
      # be evicted: to ship, or to crawl behind a login, keep the whole folder in private storage.
      - name: Restore the links
        uses: actions/cache/restore@v5
        with:
          path: deep-links/droidlink.db
          key: deep-links-${{ github.sha }}
          restore-keys: deep-links-

      - name: Check the links
        if: github.event_name == 'pull_request' && hashFiles('deep-links/droidlink.db') != ''
        run: droidlink check deep-links "$APK" --junit links.xml
      - name: Build the links
        if: github.event_name == 'push'
        run: droidlink build "$APK" -o deep-links --base-url "${{ vars.LINKS_URL }}"

      - name: Save the links
        if: github.event_name == 'push'
        uses: actions/cache/save@v5
        with:
          path: deep-links/droidlink.db
          key: deep-links-${{ github.sha }}
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: deep-links
          path: |
            links.xml
            deep-links/linked.apk
            deep-links/site
          include-hidden-files: true # .well-known
