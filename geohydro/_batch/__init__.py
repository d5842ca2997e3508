"""Many runs into one folder: what they are, which are still to do, and who does them."""
