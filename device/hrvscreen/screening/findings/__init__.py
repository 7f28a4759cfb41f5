"""The pulse, the findings and the live alarm, given whether or not HRV can be measured."""
