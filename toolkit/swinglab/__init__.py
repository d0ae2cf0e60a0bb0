"""swinglab"""
