"""Files into the database: one module for each kind plans an import, and `running` carries the plan out."""
