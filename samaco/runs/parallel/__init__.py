"""Take runs to other processes, and a user's code with them.

Start at `placement`, which decides where each run happens: here, in the processes of `workers`, or
on a `cluster`. What travels is one of the `jobs`. `pickling` copies a user's code for it, `replay`
checks the copy, `user_state` finds what that code holds, and `processes` ends what it has started.
"""
