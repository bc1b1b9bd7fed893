"""Classical particles from a problem's start, in scaled units.

``sampling`` draws them. ``boundaries`` and ``features`` find what a step must not pass unseen, ``step`` takes one,
and ``flight`` joins the steps into paths.
"""
