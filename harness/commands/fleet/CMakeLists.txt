weakspot_part(fleet USES campaign FOLDERS .)
weakspot_embed(fleet fleet_templates templates *)
weakspot_tests(fleet reports)
