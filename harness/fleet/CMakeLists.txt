weakspot_part(fleet USES campaign SOURCES pack.cpp payload.cpp host_file.cpp slurm.cpp ssh.cpp sweep.cpp)
weakspot_embed(fleet fleet_templates templates *)
weakspot_tests(fleet)
