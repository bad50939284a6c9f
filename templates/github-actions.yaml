# Runs the scenarios in scenarios/, with hivectl as a dev dependency. A failure shows on its line in the pull request.
name: events

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  scenarios:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install the brokers that scenarios start
        run: sudo apt-get update && sudo apt-get install -y nats-server redis-server
      - run: npm ci
      - name: Run the scenarios
        run: npm exec --no -- hivectl test scenarios --junit reports/events.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: event-reports
          path: reports
