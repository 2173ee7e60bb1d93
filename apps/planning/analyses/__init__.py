"""Each planning analysis as a kind of job. A kind's name is also that of the route to its form."""
