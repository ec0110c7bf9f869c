"""The Java front end."""

from convmigrate.core.frontend import Environment, FrontEnd
from convmigrate.languages.java.frontend import JavaFrontEnd


def open_front_end(environment: Environment) -> FrontEnd:
    return JavaFrontEnd(environment)
