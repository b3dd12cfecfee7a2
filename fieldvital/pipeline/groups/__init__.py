"""`by`: the same study once for each value of a column, and the results of these groups as one."""
