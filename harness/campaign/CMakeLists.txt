weakspot_part(campaign USES catalogue verdict SOURCES
  campaign.cpp trial.cpp compilation.cpp placing.cpp budget.cpp replay.cpp machine_record.cpp import.cpp)
set_property(SOURCE machine_record.cpp PROPERTY COMPILE_DEFINITIONS WEAKSPOT_VERSION="${PROJECT_VERSION}")
weakspot_tests(campaign)
