"""The figures of Taher, Olmi and Schöll (2019), drawn from swinglab's results."""
