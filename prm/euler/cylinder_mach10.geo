// The gas ahead of a cylinder of radius 1, in triangles.
size = 0.025;
Point(1) = {0, 0, 0};
Point(2) = {0, 1, 0, 2 * size};
Point(3) = {-1, 0, 0, size};
Point(4) = {0, -1, 0, 2 * size};
Point(5) = {0, 3.2, 0, 2 * size};
Point(6) = {-1.7, 0, 0, size};
Point(7) = {0, -3.2, 0, 2 * size};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 7};
Ellipse(4) = {7, 1, 4, 6};
Ellipse(5) = {6, 1, 2, 5};
Line(6) = {5, 2};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Curve("cylinder") = {1, 2};
Physical Curve("upstream") = {4, 5};
Physical Curve("downstream") = {3, 6};
Physical Surface("gas") = {1};
