"""The kernels that count the matches of any rule: joins, unions and reachability."""
