weakspot_part(dialects USES arch lang FOLDERS .)
