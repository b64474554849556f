// [-1, 1] x [0, 1] in irregular triangles.
size = 1 / 64;
Point(1) = {-1, 0, 0, size};
Point(2) = {0, 0, 0, size};
Point(3) = {1, 0, 0, size};
Point(4) = {1, 1, 0, size};
Point(5) = {-1, 1, 0, size};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Physical Curve("inlet") = {1};
Physical Curve("outlet") = {2};
Physical Curve("outside") = {3:5};
Physical Surface("domain") = {1};

// Plain Delaunay: the default algorithm would make most of the mesh regular.
Mesh.Algorithm = 5;
