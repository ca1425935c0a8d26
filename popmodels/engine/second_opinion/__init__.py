"""A small checker that looks at an answer before it is shown.

It starts from the rates and hypotheses as they were given. It only substitutes numbers,
differentiates and evaluates, and shares no rewriting or cache with the code that it checks. It can
object to an answer, and never confirms one.
"""
