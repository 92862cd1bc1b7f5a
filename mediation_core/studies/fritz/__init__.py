"""Fritz and MacKinnon (2007), Table 3: the sample size for a power of .8."""
