"""Tables as people save them: any delimiter, number style, header spelling or workbook."""
