"""With this folder on PYTHONPATH, every Python process does its job at a small size."""

from psolisa.cli.parsing_and_help import Command
from psolisa.lab.studies import race
from psolisa.options.settings import Settings

SEARCH = {"triangles": 12, "size": 48, "output_size": 64, "iterations": 30}
OPTIONS = {"output_size": 64, "runs": 2, "evaluations": 200, "steps": 10}

race.SECONDS = 0.05
check, invoke = Settings.__post_init__, Command.invoke


def shrunk(value, most):
    return min(value or most, most) if not isinstance(value, str) else most


def check_then_shrink(self):
    check(self)
    for name, most in SEARCH.items():
        object.__setattr__(self, name, shrunk(getattr(self, name), most))
    object.__setattr__(self, "min_size", self.min_size and min(self.min_size, 16))
    vars(self).update(margin=self.margin and "5%", bleed=None)  # it has no true size now


def shrink_then_invoke(self, context):
    options = context.params
    for name, most in OPTIONS.items():
        if name in options and not (name == "steps" and options.get("image")):
            options[name] = shrunk(options[name], most)
    if options.get("margin") or options.get("bleed"):
        options.update(margin="5%", bleed=None)
    if str(options.get("stroke_width")).endswith("mm"):
        options["stroke_width"] = "2"
    return invoke(self, context)


Settings.__post_init__, Command.invoke = check_then_shrink, shrink_then_invoke
