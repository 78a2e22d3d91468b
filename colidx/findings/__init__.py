"""All that colidx says about data or a result, as data. The catalogue has the words."""
