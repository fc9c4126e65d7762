"""What the relay and the interval block do with reports, without GNU Radio's scheduler."""
