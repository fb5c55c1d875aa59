weakspot_part(compilers USES campaign generator FOLDERS .)
weakspot_embed(compilers compilers_templates templates *)
weakspot_tests(compilers)
