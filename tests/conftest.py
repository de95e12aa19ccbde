pytest_plugins = [
    "tests.support.asyncapi",
    "tests.support.brokers",
    "tests.support.browser",
    "tests.support.processes",
    "tests.support.works",
]
