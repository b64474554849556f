# find_package(fluctus [COMPONENTS transfer plugin]) gives these targets, by default both:
#
#   fluctus::transfer   conservative transfer between meshes and grids; it needs no other package
#   fluctus::plugin     for a MODULE library that a case loads; it needs fmt's and Boost's headers

include(CMakeFindDependencyMacro)

if(NOT fluctus_FIND_COMPONENTS)
  set(fluctus_FIND_COMPONENTS transfer plugin)
endif()

foreach(fluctus_component IN LISTS fluctus_FIND_COMPONENTS)
  if(fluctus_component STREQUAL "plugin")
    find_dependency(fmt)
    find_dependency(Boost 1.74 CONFIG)
  endif()
  if(fluctus_component MATCHES "^(transfer|plugin)$")
    include("${CMAKE_CURRENT_LIST_DIR}/${fluctus_component}.cmake")
    set(fluctus_${fluctus_component}_FOUND TRUE)
  elseif(fluctus_FIND_REQUIRED_${fluctus_component})
    set(fluctus_FOUND FALSE)
    set(fluctus_NOT_FOUND_MESSAGE
      "fluctus has the components transfer and plugin, and no '${fluctus_component}'.")
  endif()
endforeach()
unset(fluctus_component)
